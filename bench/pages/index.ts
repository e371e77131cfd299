// Sites whose prerendered pages are in KV: they build, upload and serve, and the Worker stays the same.

import { join } from 'node:path';
import { mustRun } from '../../test/support/project.ts';
import { build, createApp, start, uploadOf } from '../support/apps.ts';
import { ask } from '../support/http.ts';
import { inParallel, inTurns, report, spread, timed } from '../support/measure.ts';
import { startLoader } from '../requests/index.ts';

const seconds = (ms) => `${Math.round(ms / 1000)} s`;

export async function benchPages() {
	const starts = {};
	const loaders = [];

	for (const count of [300, 3000, 30_000]) {
		const files = {
			'src/routes/[n]/+page.svelte': '<script>let { params } = $props();</script><h1>Page {params.n}.</h1>',
			'src/routes/[n]/+page.js': `export const prerender = true; export const entries = () => Array.from({ length: ${count} }, (_, n) => ({ n: String(n) }));`
		};
		const root = createApp(undefined, files, { kv_namespaces: [{ binding: 'EDGE_KV', id: 'pages' }] });
		const built = await timed(() => build(root, 'ours', { EDGE: '{"kv":{"pages":true}}' }));
		const uploaded = await timed(() => mustRun(root, ['edge', 'upload', '--local']));
		const code = await uploadOf(root);

		const assets = {
			directory: join(root, '.svelte-kit/out/assets'),
			binding: 'ASSETS',
			routerConfig: { has_user_worker: true }
		};
		const site = await start(
			code,
			{ assets, kvNamespaces: { EDGE_KV: 'pages' } },
			{ resourcePersistencePath: join(root, '.wrangler/state/v3') }
		);
		const { origin } = await site.runtime.ready;
		const served = await timed(() => inParallel(count, 8, (n) => ask(`${origin}/${n}`, `Page ${n}.`)));
		await site.stop();
		report(
			`${count} pages`,
			`build ${seconds(built)}, upload ${seconds(uploaded)}, all served in ${seconds(served)}, Worker ${Buffer.byteLength(code)} bytes`
		);

		// The loader has no bindings, so this asks for what needs none.
		const loader = await startLoader(
			`${code.replace(/export \{\s*(\w+) as default\s*\}/, '')}\nexport default { fetch: () => new Response('started') };`
		);
		loaders.push(loader);
		starts[count] = () => timed(() => ask(loader.url, 'started'));
	}

	const samples = await inTurns(starts, { rounds: 40, warmUp: 3 });
	for (const [count, times] of Object.entries(samples)) report(`Start-up with ${count} pages`, spread(times));
	await Promise.all(loaders.map(({ stop }) => stop()));
	return {};
}
