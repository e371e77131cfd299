<script lang="ts">
	import TierBadge from '#lib/components/TierBadge.svelte';
	import { getRelease } from '#lib/releases.remote.ts';
	import type { PageProps } from './$types';

	let { params }: PageProps = $props();

	const release = $derived(await getRelease(params.version));
</script>

<svelte:head><title>Release {release.version} · Roadmap</title></svelte:head>

<article class="stack narrow">
	<p><a href="/releases">All releases</a></p>
	<h1>{release.version}: {release.title}</h1>
	<ul>
		{#each release.changes as change (change)}
			<li>{change}</li>
		{/each}
	</ul>
	<p class="row quiet"><TierBadge tier={release.tier} /> Computed {release.computedAt.toUTCString()}</p>
</article>
