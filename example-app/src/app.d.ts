// `wrangler types` can write this for you.
declare module 'cloudflare:workers' {
	export const env: { DB: import('@cloudflare/workers-types/index.ts').D1Database };
}
