<script lang="ts">
	import { colourOf, initials, type Person } from '#lib/people.ts';

	let { people }: { people: Person[] } = $props();

	const MOST = 6;
</script>

<ul aria-label="On the board">
	{#each people.slice(0, MOST) as person (person.id)}
		<li style:background={colourOf(person)}>
			<span role="img" aria-label={person.name} title={person.name}>{initials(person.name)}</span>
		</li>
	{/each}
	{#if people.length > MOST}
		{@const rest = people.length - MOST}
		<li class="rest"><span role="img" aria-label="{rest} more" title="{rest} more">+{rest}</span></li>
	{/if}
</ul>

<style>
	ul {
		display: flex;
		min-height: 2.25rem;
		margin: 0;
		padding: 0;
		list-style: none;
	}
	li {
		margin-right: -0.3rem;
		border: 2px solid var(--page);
		border-radius: 50%;
		color: #fff;
	}
	span {
		display: grid;
		place-content: center;
		width: 2rem;
		height: 2rem;
		font-size: 0.75rem;
		font-weight: 600;
		cursor: default;
	}
	.rest {
		background: var(--line);
		color: var(--text);
	}
</style>
