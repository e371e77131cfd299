type Timer = ReturnType<typeof setTimeout>;

/** Written by adapter/vite/client-settings.ts. */
declare module 'virtual:sveltekit-adapter-edge' {
	/** `paths.base` and `appDir` together, like `/docs/_app`, as a URL spells them. */
	export const appPath: string;
	/** The app's universal hooks. */
	export const hooks: { transport?: import('@sveltejs/kit/hooks').Transport };
}
