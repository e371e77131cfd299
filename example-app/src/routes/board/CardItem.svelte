<script lang="ts">
	import { STAGE_TITLES, STAGES, type Card, type Stage } from '#lib/board.ts';

	interface Props {
		card: Card;
		editable: boolean;
		voted: boolean;
		onvote: (wanted: boolean) => void;
		onmove: (to: Stage) => void;
	}

	let { card, editable, voted, onvote, onmove }: Props = $props();

	const position = $derived(STAGES.indexOf(card.stage));
</script>

{#snippet move(to: Stage | undefined, arrow: string)}
	{#if editable && to}
		<button
			class="move quiet"
			aria-label="Move to {STAGE_TITLES[to]}"
			title="Move to {STAGE_TITLES[to]}"
			onclick={() => onmove(to)}
		>
			{arrow}
		</button>
	{/if}
{/snippet}

<article>
	<button
		class="vote"
		aria-label="Vote ({card.votes})"
		aria-pressed={voted}
		disabled={!editable}
		onclick={() => onvote(!voted)}
	>
		<small>▲</small>{card.votes}
	</button>
	<div>
		<h3>{card.title}</h3>
		{#if card.author}<small class="quiet">{card.author}</small>{/if}
	</div>
	{@render move(STAGES[position - 1], '←')}
	{@render move(STAGES[position + 1], '→')}
</article>

<style>
	article {
		display: flex;
		align-items: center;
		padding: 0.6rem;
		border: 1px solid var(--line);
		border-radius: 0.7rem;
		background: var(--card);
	}
	div {
		flex: 1;
		margin-left: 0.7rem;
		overflow-wrap: anywhere;
	}
	h3 {
		font-size: 0.95rem;
		font-weight: 500;
	}
	.vote {
		display: grid;
		min-width: 2.75rem;
		padding: 0.3rem;
		font-weight: 600;
		line-height: 1.2;
	}
	.vote[aria-pressed='true'] {
		border-color: var(--accent);
		color: var(--accent);
	}
	.move {
		padding-inline: 0.5rem;
		border: 0;
	}
	.move:hover {
		background: var(--panel);
	}
</style>
