<script lang="ts">
	import { isHttpError } from '@sveltejs/kit';
	import { STAGE_TITLES, STAGES } from '#lib/board.ts';
	import TierBadge from '#lib/components/TierBadge.svelte';
	import { getMe, signOut } from '#lib/session.remote.ts';
	import { addCard, getCards, moveCard, vote } from './board.remote.ts';
	import CardItem from './CardItem.svelte';
	import Poll from './Poll.svelte';

	const board = getCards();
	const cards = $derived(await board);
	const me = $derived(await getMe());

	let problem = $state('');

	async function report(change: Promise<unknown>): Promise<void> {
		problem = '';
		try {
			await change;
		} catch (error) {
			problem = isHttpError(error)
				? error.body.message
				: 'That was not saved. Check your connection, and try again.';
		}
	}
</script>

<svelte:head><title>Board · Roadmap</title></svelte:head>

<div class="stack">
	<div class="row top">
		<div class="row">
			<h1>Board</h1>
			<TierBadge tier="live" />
			<span class={['status', board.connected && 'connected']} role="status">
				{board.connected ? 'Connected' : 'Connecting…'}
			</span>
		</div>
		{#if me}
			<form class="row" {...signOut}>
				<span>{me.name}</span>
				<TierBadge tier="request" />
				<button>Sign out</button>
			</form>
		{:else}
			<a class="button primary" href="/sign-in">Sign in to take part</a>
		{/if}
	</div>

	{#if me}
		<form class="row" {...addCard}>
			<input
				{...addCard.fields.title.as('text')}
				aria-label="Your idea"
				placeholder="What should we build?"
				maxlength="120"
				required
			/>
			<button class="primary" disabled={addCard.pending > 0}>Add card</button>
		</form>
	{/if}

	{#if problem || addCard.fields.title.issues()}
		<p class="problem" role="alert">{problem || addCard.fields.title.issues()?.[0].message}</p>
	{/if}

	<div class="columns">
		{#each STAGES as stage (stage)}
			<section class="panel" aria-label={STAGE_TITLES[stage]}>
				<h2>{STAGE_TITLES[stage]}</h2>
				{#each cards.filter((card) => card.stage === stage) as card (card.id)}
					<CardItem
						{card}
						editable={!!me}
						voted={!!me?.votes.includes(card.id)}
						onvote={(wanted) => report(vote({ card: card.id, wanted }))}
						onmove={(to) => report(moveCard({ card: card.id, stage: to }))}
					/>
				{:else}
					<p class="quiet">Nothing here yet.</p>
				{/each}
			</section>
		{/each}
	</div>

	<Poll editable={!!me} {report} />
</div>

<style>
	.top {
		justify-content: space-between;
	}
	input {
		flex: 1;
		min-width: 0;
	}
	.columns {
		display: grid;
		grid-template-columns: repeat(auto-fit, minmax(15rem, 1fr));
		gap: 1rem;
	}
	.status {
		color: var(--quiet);
		font-size: 0.85rem;
	}
	.status::before {
		content: '○ ' / '';
	}
	.connected::before {
		content: '● ' / '';
		color: var(--good);
	}
</style>
