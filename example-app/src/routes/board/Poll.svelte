<script lang="ts">
	import { optimistic } from 'sveltekit-adapter-edge/client';
	import TierBadge from '#lib/components/TierBadge.svelte';
	import { ANSWERS, QUESTION, ROUNDS, withAnswer, type Answer } from '#lib/poll.ts';
	import { answerPoll, getPoll, startRound } from './poll.remote.ts';

	let { editable, report }: { editable: boolean; report: (change: Promise<unknown>) => void } = $props();

	const live = getPoll();
	const poll = $derived(await live);
	const total = $derived(poll.counts.reduce((sum, count) => sum + count));

	let seconds = $state(ROUNDS['1 minute']);

	const clock = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'long' });

	function choose(answer: Answer): void {
		report(answerPoll(answer).updates(optimistic(live, (now) => withAnswer(now, answer))));
	}
</script>

<section class="panel" aria-label="Poll">
	<div class="row">
		<h2>{QUESTION}</h2>
		<TierBadge tier="live" />
	</div>
	<div class="answers">
		{#each ANSWERS as answer, index (answer)}
			<button
				style:--share="{(100 * poll.counts[index]) / (total || 1)}%"
				aria-pressed={poll.mine === answer}
				disabled={!editable || poll.closed}
				onclick={() => choose(answer)}
			>
				{answer} <strong>{poll.counts[index]}</strong>
			</button>
		{/each}
	</div>
	<div class="row foot">
		<span class="quiet" aria-live="polite">
			{#if poll.closesAt}
				{#if poll.closed}<strong>Closed</strong>{:else}Closes{/if}
				on <time datetime={new Date(poll.closesAt).toISOString()}>{clock.format(poll.closesAt)}</time>.
			{:else}
				Closes a day after the next answer.
			{/if}
			Others see only the totals.
		</span>
		{#if editable}
			<div class="row">
				<select aria-label="Length of a new round" bind:value={seconds}>
					{#each Object.entries(ROUNDS) as [label, value] (value)}
						<option {value}>{label}</option>
					{/each}
				</select>
				<button onclick={() => report(startRound(seconds))}>New round</button>
			</div>
		{/if}
	</div>
</section>

<style>
	.answers {
		display: grid;
		grid-template-columns: repeat(auto-fit, minmax(13rem, 1fr));
		gap: 0.75rem;
	}
	.answers button {
		display: flex;
		justify-content: space-between;
		background: linear-gradient(
			90deg,
			color-mix(in srgb, var(--accent) 18%, var(--card)) var(--share),
			var(--card) 0
		);
	}
	button[aria-pressed='true'] {
		border-color: var(--accent);
	}
	.foot {
		justify-content: space-between;
		font-size: 0.9rem;
	}
	.foot strong {
		color: var(--text);
	}
</style>
