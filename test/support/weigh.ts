import { svelte } from '@sveltejs/vite-plugin-svelte';
import { gzipSync } from 'node:zlib';
import { build, type Rolldown } from 'vite';
import { REPOSITORY } from './project.ts';

/** What these exports of a client module add to an app, which has Svelte, SvelteKit and devalue already. */
export function weigh(names: string, file: string) {
	return bundle(exportOf(names, file), /^(svelte|devalue|\$app|virtual:)/);
}

/**
 * By how much the wrapper of live queries and the transport make an app's code grow. They are bundled with
 * the parts of Svelte and devalue that every app with remote functions has, so that nothing they pull in is missed.
 */
export async function weighTransport() {
	const common = `export { hydrate, tick, untrack } from 'svelte'; export { parse, stringify } from 'devalue';
		export { boundary, each, effect_root, get, set, state, user_pre_effect } from 'svelte/internal/client';`;
	const ours = exportOf('wrap', 'live/query') + exportOf('install', 'live/transport');
	const [without, whole] = [await bundle(common, /^virtual:/), await bundle(common + ours, /^virtual:/)];
	return { code: whole.code, bytes: whole.bytes - without.bytes };
}

function exportOf(names: string, file: string): string {
	return `export { ${names} } from ${JSON.stringify(`${REPOSITORY}/dist/client/${file}.js`)};`;
}

async function bundle(code: string, external: RegExp) {
	const plugins = [
		{
			name: 'entry',
			resolveId: (id: string) => (id === 'entry' ? id : null),
			load: (id: string) => (id === 'entry' ? code : null)
		},
		svelte({ configFile: false })
	];
	const rolldownOptions = {
		input: 'entry',
		preserveEntrySignatures: 'strict' as const,
		external
	};
	const { output } = (await build({
		configFile: false,
		logLevel: 'silent',
		plugins,
		build: { write: false, rolldownOptions }
	})) as Rolldown.RolldownOutput;
	return { code: output[0].code, bytes: gzipSync(output[0].code).length };
}
