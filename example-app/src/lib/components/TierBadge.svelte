<script lang="ts">
	import { TIERS, type Tier } from '#lib/tiers.ts';

	let { tier }: { tier: Tier } = $props();
</script>

<a class={tier} href="/docs#{tier}" title={TIERS[tier].meaning}>{TIERS[tier].label}</a>

<style>
	a {
		padding: 0.1rem 0.6rem;
		border-radius: 1rem;
		background: color-mix(in srgb, currentColor 12%, transparent);
		font-size: 0.78rem;
		font-weight: 600;
		text-decoration: none;
		white-space: nowrap;
	}
	.static {
		color: var(--quiet);
	}
	.cached,
	.page,
	.data {
		color: light-dark(#1d4ed8, #93b4fd);
	}
	.request,
	.browser {
		color: light-dark(#7e22ce, #d3a6fb);
	}
	.live {
		color: var(--good);
	}
</style>
