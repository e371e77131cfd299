import { svelte } from '@sveltejs/vite-plugin-svelte';
import { gzipSync } from 'node:zlib';
import { build, type Rolldown } from 'vite';
import { REPOSITORY } from './project.ts';

/** What these exports of a client module add to an app, which has Svelte, SvelteKit and devalue already. */
export async function weigh(names: string, file: string) {
	const code = `export { ${names} } from ${JSON.stringify(`${REPOSITORY}/dist/client/${file}.js`)};`;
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
		external: /^(svelte|devalue|\$app|virtual:)/
	};
	const { output } = (await build({
		configFile: false,
		logLevel: 'silent',
		plugins,
		build: { write: false, rolldownOptions }
	})) as Rolldown.RolldownOutput;
	return { code: output[0].code, bytes: gzipSync(output[0].code).length };
}
