<script lang="ts">
	import TierBadge from '#lib/components/TierBadge.svelte';
	import { getReleases } from '#lib/releases.remote.ts';
</script>

<svelte:head><title>Releases · Roadmap</title></svelte:head>

<div class="stack narrow">
	<div class="row">
		<h1>Releases</h1>
		<TierBadge tier="static" />
	</div>

	{#each await getReleases() as { version, title } (version)}
		<section class="panel">
			<h2><a href="/releases/{version}">{version}: {title}</a></h2>
		</section>
	{/each}
</div>
