<script lang="ts">
	import { isHttpError } from '@sveltejs/kit';
	import { announce, optimistic } from 'sveltekit-adapter-edge/client';
	import {
		draftCard,
		inBoardOrder,
		isDraft,
		STAGE_TITLES,
		STAGES,
		type Card,
		type Stage
	} from '#lib/board.ts';
	import TierBadge from '#lib/components/TierBadge.svelte';
	import { cursorAt, type Cursor, type Panel } from '#lib/people.ts';
	import { getMe, signOut } from '#lib/session.remote.ts';
	import Avatars from './Avatars.svelte';
	import { addCard, getCards, moveCard, vote } from './board.remote.ts';
	import CardItem from './CardItem.svelte';
	import Cursors from './Cursors.svelte';
	import { getPeople } from './people.remote.ts';
	import Poll from './Poll.svelte';

	const board = getCards();
	const cards = $derived(await board);
	const me = $derived(await getMe());

	const here = getPeople();
	const people = $derived(await here);
	const others = $derived(people.filter(({ id }) => id !== me?.id));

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

	/** Shows a change to one card at once. It gives way to the real board, or goes if the command fails. */
	function showChanged(id: number, change: (card: Card) => Partial<Card>) {
		return optimistic(board, (now) =>
			inBoardOrder(now.map((card) => (card.id === id ? { ...card, ...change(card) } : card)))
		);
	}

	function castVote(card: number, wanted: boolean): Promise<void> {
		return vote({ card, wanted }).updates(
			showChanged(card, ({ votes }) => ({ votes: votes + (wanted ? 1 : -1) })),
			getMe().withOverride(
				(now) =>
					now && { ...now, votes: wanted ? [...now.votes, card] : now.votes.filter((id) => id !== card) }
			)
		);
	}

	function move(card: number, stage: Stage): Promise<void> {
		return moveCard({ card, stage }).updates(showChanged(card, () => ({ stage })));
	}

	function point(cursor: Cursor | null): void {
		if (me) announce(here, cursor);
	}

	/** The handlers that show others where the pointer is within a panel. */
	function tracking(panel: Panel) {
		return {
			onpointermove: (event: PointerEvent) => point(cursorAt(panel, event)),
			onpointerleave: () => point(null)
		};
	}

	const cardForm = addCard.enhance(({ fields, element, submit }) => {
		const draft = draftCard(fields.title.value() ?? '', me?.name ?? null);
		const submitted = submit().updates(optimistic(board, (now) => inBoardOrder([draft, ...now])));
		return report(submitted.then((isValid) => isValid && element.reset()));
	});
</script>

<svelte:head><title>Board · Roadmap</title></svelte:head>
<svelte:window onblur={() => point(null)} />

<div class="stack">
	<div class="row top">
		<div class="row">
			<h1>Board</h1>
			<TierBadge tier="live" />
			<span class={['status', board.connected && 'connected']} role="status">
				{board.connected ? 'Connected' : 'Connecting…'}
			</span>
			<Avatars {people} />
		</div>
		{#if me}
			<form class="row" {...signOut}>
				<span>{me.name}</span>
				<a href="/ideas">Your ideas</a>
				<TierBadge tier="request" />
				<button>Sign out</button>
			</form>
		{:else}
			<a class="button primary" href="/sign-in">Sign in to take part</a>
		{/if}
	</div>

	{#if me}
		<form class="row" {...cardForm}>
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
			<section class="panel tracked" aria-label={STAGE_TITLES[stage]} {...tracking(stage)}>
				<h2>{STAGE_TITLES[stage]}</h2>
				{#each cards.filter((card) => card.stage === stage) as card (card.id)}
					<CardItem
						{card}
						editable={!!me && !isDraft(card)}
						voted={!!me?.votes.includes(card.id)}
						onvote={(wanted) => report(castVote(card.id, wanted))}
						onmove={(to) => report(move(card.id, to))}
					/>
				{:else}
					<p class="quiet">Nothing here yet.</p>
				{/each}
				<Cursors people={others} panel={stage} />
			</section>
		{/each}
	</div>

	<div class="tracked" {...tracking('poll')}>
		<Poll editable={!!me} {report} />
		<Cursors people={others} panel="poll" />
	</div>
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
	.tracked {
		position: relative;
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
