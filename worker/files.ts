import { app, binding } from './app.ts';

let known: { files: Set<string>; prerendered: Set<string> } | undefined;

/** Answers for everything that the build wrote to the static assets. */
export function serveFile(request: Request, url: URL): Promise<Response> | undefined {
	const { files, prerendered } = (known ??= {
		files: new Set(app.manifest.files),
		prerendered: new Set(app.manifest.prerendered)
	});
	const path = decode(url.pathname);

	if (prerendered.has(path) || files.has(path) || files.has(`${bare(path)}/index.html`)) {
		return fetchAsset(request);
	}
	// Asked for a missing chunk, the assets would add our year of caching to their fallback page.
	if (path.startsWith(`${app.manifest.appPath}/immutable/`)) {
		return answer('Not Found', 404, { 'cache-control': 'no-store' });
	}
	if (prerendered.has(toggleSlash(path))) {
		return answer(null, 308, { location: toggleSlash(url.pathname) + url.search });
	}
	return undefined;
}

async function fetchAsset(request: Request): Promise<Response> {
	const response = await binding<Fetcher>(app.manifest.assetsBinding).fetch(request);
	if (response.status < 400) return response;

	// The rules in `_headers` apply whatever the status.
	const uncached = new Response(response.body, response);
	uncached.headers.set('cache-control', 'no-store');
	return uncached;
}

async function answer(body: string | null, status: number, headers: HeadersInit): Promise<Response> {
	return new Response(body, { status, headers });
}

function bare(path: string): string {
	return path.endsWith('/') ? path.slice(0, -1) : path;
}

function toggleSlash(path: string): string {
	return path.endsWith('/') ? bare(path) : `${path}/`;
}

function decode(path: string): string {
	try {
		return decodeURIComponent(path);
	} catch {
		// SvelteKit answers a malformed path with its own 400.
		return path;
	}
}
