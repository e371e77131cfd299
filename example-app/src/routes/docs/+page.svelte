<script lang="ts">
	import TierBadge from '#lib/components/TierBadge.svelte';
	import { TIERS, type Tier } from '#lib/tiers.ts';

	const uses: [Tier, string, string][] = [
		['static', 'This page, the landing page and the newest release', 'export const prerender = true'],
		['cached', 'Older release notes', 'prerender(schema, fn, { dynamic: true })'],
		['page', 'The news', "config = { isr: { expiration: 3600, tags: ['news'] } }"],
		['data', 'Your ideas', "memo('ideas', fn, { expiration: 600, tags: ['cards'] })"],
		['request', 'Who you are, and the cards that you voted for', 'query(fn)'],
		['browser', 'The totals on the landing page', "cached(getTotals, …, { storage: 'local' })"],
		['live', 'The cards, the poll and who is here', 'query.live(() => cards().watch())']
	];
</script>

<svelte:head><title>How it works · Roadmap</title></svelte:head>

<div class="stack narrow">
	<div class="row">
		<h1>How it works</h1>
		<TierBadge tier="static" />
	</div>
	<p>
		Anyone can read the <a href="/board">board</a>. Sign in with a name to add a card, move one with its
		arrows, or vote. Open it in two windows to see a change arrive.
	</p>
	<p>
		While you are signed in, everyone on the board sees your name and your cursor. Of the poll they see only
		the totals. It closes by itself, and anyone who is signed in can start a new round, which clears the
		answers.
	</p>
	<p>Each piece of data wears a badge that says where it came from.</p>

	{#each uses as [tier, what, code] (tier)}
		<section class="panel" id={tier}>
			<div class="row">
				<h2>{what}</h2>
				<TierBadge {tier} />
			</div>
			<p>{TIERS[tier].meaning}</p>
			<code class="quiet">{code}</code>
		</section>
	{/each}
</div>
