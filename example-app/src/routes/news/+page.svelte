<script lang="ts">
	import TierBadge from '#lib/components/TierBadge.svelte';
	import { postNews } from './news.remote.ts';

	let { data } = $props();
</script>

<svelte:head><title>News · Roadmap</title></svelte:head>

<div class="stack narrow">
	<div class="row">
		<h1>News</h1>
		<TierBadge tier="page" />
	</div>

	<form class="row" {...postNews}>
		<input
			{...postNews.fields.body.as('text')}
			aria-label="Your news"
			placeholder="What is new?"
			maxlength="280"
			required
		/>
		<button class="primary" disabled={postNews.pending > 0}>Post</button>
	</form>
	{#each postNews.fields.body.issues() as { message } (message)}
		<p class="problem" role="alert">{message}</p>
	{/each}

	{#each data.posts as { id, body, author } (id)}
		<article class="panel">
			<p>{body}</p>
			{#if author}<p class="quiet">{author}</p>{/if}
		</article>
	{/each}
	<p class="quiet">Rendered {data.renderedAt.toUTCString()}</p>
</div>

<style>
	input {
		flex: 1;
		min-width: 0;
	}
	article {
		overflow-wrap: anywhere;
	}
</style>
