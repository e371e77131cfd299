import type { Adapter } from '@sveltejs/kit';
import { adapt } from './build/adapt.ts';
import { checkOptions, type EdgeOptions } from './options.ts';
import { PACKAGE } from './package.ts';
import { emptyFindings } from './vite/findings.ts';
import { platformModules } from './vite/platform-modules.ts';
import { serverBundle } from './vite/server-bundle.ts';
import { transport } from './vite/transport.ts';

export type { EdgeOptions };

/** Runs a SvelteKit app on Cloudflare Workers. The build writes where the wrangler file says. */
export default function edge(options: EdgeOptions = {}): Adapter {
	checkOptions(options);
	const findings = emptyFindings();

	return {
		name: PACKAGE,
		adapt: (builder) => adapt(builder, options, findings),
		supports: { read: () => true, instrumentation: () => true },
		vite: ({ config }) => ({
			plugins: {
				pre: [platformModules(), serverBundle(config, findings)],
				post: [transport(config, findings)]
			}
		})
	};
}
