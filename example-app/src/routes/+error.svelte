<script lang="ts">
	import { page } from '$app/state';
</script>

<div class="stack">
	<h1>{page.status}</h1>
	<p>{page.error?.message}</p>
	<p><a href="/board">Back to the board</a></p>
</div>
