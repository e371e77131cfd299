import { env } from 'cloudflare:workers';
import { app } from '../core/app.ts';
import { withEditableHeaders } from '../core/editable-request.ts';
import { once } from '../core/once.ts';
import { outsideRequest } from '../core/scope.ts';
import { read } from './read.ts';

let isReady = false;

/** Starts SvelteKit and runs the app's `init` hook, inside the first event that needs it. */
export const ready: () => Promise<void> = once("The app's init hook", async (lastFault) => {
	await outsideRequest(() =>
		lastFault ? initAgain(lastFault) : app.server.init({ env: env as Record<string, string>, read })
	);
	app.transport = (await app.universalHooks?.())?.transport ?? {};
	isReady = true;
});

/** SvelteKit keeps the promise of its `init`, also a rejected one. By then it has done all but the hook. */
async function initAgain(lastFault: Error): Promise<void> {
	const hooks = await app.serverHooks?.();
	if (!hooks?.init) throw lastFault;
	await hooks.init();
}

/** Hands a request to SvelteKit. */
export function render(request: Request, getClientAddress?: () => string): Promise<Response> {
	if (!isReady) return ready().then(() => render(request, getClientAddress));
	return app.server.respond(withEditableHeaders(request), {
		getClientAddress: getClientAddress ?? addressOf(request)
	});
}

function addressOf(request: Request): () => string {
	return () => request.headers.get('cf-connecting-ip') ?? '';
}
