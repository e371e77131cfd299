<script lang="ts">
	import { page } from '$app/state';
	import '../app.css';

	let { children } = $props();

	const links = { '/board': 'Board', '/news': 'News', '/releases': 'Releases', '/docs': 'Docs' };
</script>

<header class="row">
	<a class="brand" href="/"><img src="/favicon.svg" alt="" width="26" height="26" />Roadmap</a>
	<nav class="row">
		{#each Object.entries(links) as [href, label] (href)}
			<a {href} aria-current={page.url.pathname.startsWith(href) ? 'page' : undefined}>{label}</a>
		{/each}
	</nav>
</header>

<main>{@render children()}</main>

<style>
	header,
	main {
		max-width: 70rem;
		margin: auto;
		padding: 1rem;
	}
	header {
		justify-content: space-between;
	}
	main {
		padding-bottom: 4rem;
	}
	a {
		padding-block: 0.5rem;
		color: var(--quiet);
		text-decoration: none;
	}
	.brand {
		display: flex;
		align-items: center;
		gap: 0.5rem;
		font-weight: 700;
	}
	.brand,
	a:hover,
	a[aria-current] {
		color: var(--text);
	}
	a[aria-current] {
		box-shadow: 0 2px var(--accent);
	}
	nav {
		column-gap: 1.1rem;
	}
</style>
