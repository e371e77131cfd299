<script lang="ts">
	import { cached } from 'sveltekit-adapter-edge/client';
	import TierBadge from '#lib/components/TierBadge.svelte';
	import { getTotals } from './totals.remote.ts';

	// The page is prerendered. These numbers show at once on a return visit, also offline.
	const totals = cached(getTotals, () => undefined, {
		key: 'totals',
		storage: 'local',
		maxAge: 60,
		syncTabs: true
	});
</script>

<section class="panel">
	<div class="row">
		<h2>So far</h2>
		<TierBadge tier="browser" />
	</div>
	{#if totals.current}
		<p>Ideas: {totals.current.ideas} · Shipped: {totals.current.shipped} · Votes: {totals.current.votes}</p>
	{:else}
		<p class="quiet">{totals.error ? 'The numbers cannot be reached.' : 'Counting…'}</p>
	{/if}
</section>
