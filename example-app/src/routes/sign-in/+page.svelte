<script lang="ts">
	import { signIn } from '#lib/session.remote.ts';
</script>

<svelte:head><title>Sign in · Roadmap</title></svelte:head>

<form class="stack" {...signIn}>
	<h1>Sign in</h1>
	<label>
		The name to show on your cards and your cursor
		<input {...signIn.fields.name.as('text')} autocomplete="nickname" maxlength="40" required />
	</label>
	{#each signIn.fields.name.issues() as { message } (message)}
		<p class="problem" role="alert">{message}</p>
	{/each}
	<button class="primary">Sign in</button>
</form>

<style>
	form {
		max-width: 22rem;
		margin: 8vh auto;
	}
	label {
		display: grid;
		gap: 0.4rem;
	}
</style>
