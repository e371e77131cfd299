import type { GetPlatformProxyOptions } from 'wrangler';
import type { LocalSettings } from '../dev/miniflare/local-worker.ts';

/** Settings for a Miniflare that touches nobody's data, in Cloudflare or in `.wrangler/state`. */
export function isolated(
	{ environment, envFiles }: GetPlatformProxyOptions,
	more?: LocalSettings['overrides']
): LocalSettings {
	return {
		environment: environment || undefined,
		envFiles,
		// Miniflare then keeps the data in a directory that it removes as it stops.
		persist: false,
		remoteBindings: false,
		overrides(variables) {
			const { shared, worker } = more?.(variables) ?? {};
			return {
				// Otherwise `request.cf` is downloaded, and differs from one machine to the next.
				shared: { cf: false, ...shared },
				// Other local Workers must go on finding the one of `vite dev` under this name.
				worker: { unsafeRegisterWorker: false, ...worker }
			};
		}
	};
}
