// `wrangler types` can write this for you.
declare namespace Cloudflare {
	interface Env {
		DB: import('@cloudflare/workers-types/index.ts').D1Database;
	}
}

declare module 'cloudflare:workers' {
	export const env: Cloudflare.Env;
}
