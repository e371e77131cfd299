<script lang="ts">
	import type { HTMLInputAttributes } from 'svelte/elements';

	interface Props extends HTMLInputAttributes {
		label: string;
		issues?: { message: string }[];
	}

	const { label, issues = [], ...input }: Props = $props();
	const id = $props.id();
</script>

<div class="field">
	<label for={id}>{label}</label>
	<input {id} aria-describedby="{id}-issues" {...input} />
	<div id="{id}-issues" aria-live="polite">
		{#each issues as { message }}<p class="issue">{message}</p>{/each}
	</div>
</div>
