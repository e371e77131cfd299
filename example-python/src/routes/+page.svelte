<script lang="ts">
	import { isHttpError } from '@sveltejs/kit';
	import '../app.css';
	import Field from './Field.svelte';
	import { addBook, borrowBook, getMe, getRules, getShelf, returnBook, signIn } from './library.remote.ts';

	const rules = $derived(await getRules());
	const me = $derived(await getMe());
	const books = $derived(await getShelf());

	let refusal = $state('');

	async function attempt(change: Promise<void>) {
		refusal = '';
		try {
			await change;
		} catch (error) {
			refusal = isHttpError(error) && error.status < 500 ? error.body.message : 'That failed. Try again.';
		}
	}
</script>

<svelte:head><title>Lending library</title></svelte:head>

<main>
	<h1>Lending library</h1>
	<p class="quiet" id="rules">Borrow up to {rules.max_loans} books, for {rules.loan_days} days each.</p>

	<h2>On the shelf</h2>
	<ul>
		{#each books as book (book.id)}
			<li>
				<span><cite>{book.title}</cite> <span class="quiet">{book.year}</span></span>
				<span class="quiet available">{book.available} available</span>
				{#if me?.loans.includes(book.id)}
					<button class="outline" onclick={() => attempt(returnBook(book.id))}>Return</button>
				{:else}
					<button disabled={!me || !book.available} onclick={() => attempt(borrowBook(book.id))}>
						Borrow
					</button>
				{/if}
			</li>
		{/each}
	</ul>
	<p class="issue" role="alert">{refusal}</p>

	{#if me}
		{@const { title, year } = addBook.fields}
		<p class="quiet" id="me">Signed in as {me.name}, with {me.loans.length} on loan.</p>

		<h2>Give a book</h2>
		<form {...addBook}>
			<Field label="Title" {...title.as('text')} issues={title.issues()} />
			<Field label="Year" {...year.as('number')} issues={year.issues()} />
			<button>Add</button>
		</form>
	{:else}
		{@const { name } = signIn.fields}
		<h2>Sign in to borrow</h2>
		<form {...signIn}>
			<Field label="Any name" {...name.as('text')} issues={name.issues()} />
			<button>Sign in</button>
		</form>
	{/if}
</main>
