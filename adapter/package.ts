import { fileURLToPath } from 'node:url';

export const PACKAGE = 'sveltekit-adapter-edge';

/** The absolute path of one of our built modules, spelt as Vite spells ids. */
export function ownModule(path: string): string {
	return posix(fileURLToPath(new URL(`../${path}`, import.meta.url)));
}

export function posix(path: string): string {
	return path.replaceAll('\\', '/');
}
