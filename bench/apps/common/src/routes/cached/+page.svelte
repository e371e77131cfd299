<script>
	let { data } = $props();
</script>

{#each data.items as { id, title } (id)}<p>{title}</p>{/each}
