<script lang="ts">
	import { colourOf, type Panel, type Person } from '#lib/people.ts';

	let { people, panel }: { people: Person[]; panel: Panel } = $props();
</script>

<div class="cursors" aria-hidden="true">
	{#each people as person (person.id)}
		{#if person.status?.panel === panel}
			{@const { x, y } = person.status}
			<div
				class="cursor"
				style:left="{x * 100}%"
				style:top="clamp(0px, {y}px, 100%)"
				style:color={colourOf(person)}
			>
				<svg width="16" height="18" viewBox="0 0 16 18"><path d="M1 1v15l4.5-4.5H13z" /></svg>
				<!-- The name slides left as the cursor goes right, so that it stays inside the panel. -->
				<span style:translate="{x * -100}%" style:background={colourOf(person)}>{person.name}</span>
			</div>
		{/if}
	{/each}
</div>

<style>
	.cursors {
		position: absolute;
		inset: 0;
		z-index: 1;
		overflow-x: clip;
		pointer-events: none;
	}
	.cursor {
		position: absolute;
		display: grid;
	}
	@media (prefers-reduced-motion: no-preference) {
		.cursor {
			transition:
				left 80ms linear,
				top 80ms linear;
		}
	}
	path {
		fill: currentColor;
		stroke: #fff;
		stroke-linejoin: round;
	}
	span {
		width: max-content;
		max-width: 10rem;
		padding: 0 0.45rem;
		overflow: hidden;
		border-radius: 0.4rem;
		color: #fff;
		font-size: 0.75rem;
		text-overflow: ellipsis;
		white-space: nowrap;
	}
</style>
