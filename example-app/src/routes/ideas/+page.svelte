<script lang="ts">
	import { STAGE_TITLES } from '#lib/board.ts';
	import TierBadge from '#lib/components/TierBadge.svelte';

	let { data } = $props();
</script>

<svelte:head><title>Your ideas · Roadmap</title></svelte:head>

<div class="stack narrow">
	<div class="row">
		<h1>Ideas by {data.name}</h1>
		<TierBadge tier="data" />
	</div>

	{#each data.cards as { id, title, stage, votes } (id)}
		<article class="panel">
			<h2>{title}</h2>
			<p class="quiet">{STAGE_TITLES[stage]} · {votes} {votes === 1 ? 'vote' : 'votes'}</p>
		</article>
	{:else}
		<p>You have none yet. Add one on the <a href="/board">board</a>.</p>
	{/each}
	<p class="quiet">
		Loaded <time datetime={data.loadedAt.toISOString()}>{data.loadedAt.toUTCString()}</time>
	</p>
</div>

<style>
	h1,
	article {
		overflow-wrap: anywhere;
	}
</style>
