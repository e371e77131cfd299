<script lang="ts">
	import TierBadge from '#lib/components/TierBadge.svelte';
	import { QUESTION } from '#lib/poll.ts';
	import { answerPoll, getPoll } from './poll.remote.ts';

	let { editable, report }: { editable: boolean; report: (change: Promise<unknown>) => void } = $props();

	const poll = $derived(await getPoll());
</script>

<section class="panel" aria-label="Poll">
	<div class="row">
		<h2>{QUESTION}</h2>
		<TierBadge tier="live" />
	</div>
	<div class="answers">
		{#each poll.counts as { answer, count } (answer)}
			<button
				style:--share="{(100 * count) / (poll.total || 1)}%"
				aria-pressed={poll.mine === answer}
				disabled={!editable}
				onclick={() => report(answerPoll(answer))}
			>
				{answer} <strong>{count}</strong>
			</button>
		{/each}
	</div>
</section>

<style>
	.answers {
		display: grid;
		grid-template-columns: repeat(auto-fit, minmax(13rem, 1fr));
		gap: 0.75rem;
	}
	button {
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
</style>
