import { defaultStringifyOperations } from 'devalue';

/** The engine's own goes through `printf`, and takes a fifth of the time to serialise rows that each have a date. */
export function toISOString(date: Date): string {
	const year = date.getUTCFullYear();
	if (!(year >= 1000 && year <= 9999)) return defaultStringifyOperations.toISOString(date);
	const day = `${year}-${pad(date.getUTCMonth() + 1)}-${pad(date.getUTCDate())}`;
	const time = `${pad(date.getUTCHours())}:${pad(date.getUTCMinutes())}:${pad(date.getUTCSeconds())}`;
	return `${day}T${time}.${String(date.getUTCMilliseconds()).padStart(3, '0')}Z`;
}

function pad(number: number): string {
	return (number < 10 ? '0' : '') + number;
}
