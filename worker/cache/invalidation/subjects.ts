// A subject is a tag or a path, in the one spelling that an entry and `revalidate()` both give it.

import { decodePath, withoutSlash } from '../../core/request-url.ts';

export function tagSubject(tag: string): string {
	return `tag:${tag}`;
}

export function pathSubject(path: string): string {
	return `path:${withoutSlash(decodePath(path))}`;
}
