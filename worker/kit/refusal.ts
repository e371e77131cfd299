/** Why an answer may not be stored or shared. */
export interface Refusal {
	refused: string;
	/** The app means it, as with a 404 or a redirect, so an older answer must go too. */
	isDeliberate?: boolean;
}

export function isDeliberate(status: number): boolean {
	return status < 500 && status !== 408 && status !== 429;
}
