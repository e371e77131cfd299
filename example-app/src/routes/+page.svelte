<script lang="ts">
	import TierBadge from '#lib/components/TierBadge.svelte';
	import { getReleases } from '#lib/releases.remote.ts';
	import Totals from './Totals.svelte';

	const [latest] = await getReleases();
</script>

<svelte:head><title>Roadmap</title></svelte:head>

<div class="stack narrow">
	<h1>Decide what we build next, together.</h1>
	<p class="quiet lead">
		Suggest an idea, vote for the ones that you need, and watch them move to Shipped. Everyone sees each
		change as it happens.
	</p>
	<p class="row">
		<a class="button primary" href="/board">Open the board</a>
		<a class="button" href="/docs">How it works</a>
	</p>

	<section class="panel">
		<div class="row">
			<h2>New in {latest.version}</h2>
			<TierBadge tier="static" />
		</div>
		<p>{latest.title}. <a href="/releases">Read the release notes</a></p>
	</section>
	<Totals />
</div>

<style>
	h1 {
		margin-top: 8vh;
		font-size: clamp(2.1rem, 6vw, 3.4rem);
		letter-spacing: -0.02em;
	}
	.lead {
		font-size: 1.15rem;
	}
	section {
		margin-top: 2rem;
	}
</style>
