/** The events that the inspector keeps. Its page is sent all of them with each report. */
export const MAX_EVENTS = 200;
/** The live values that it lists, the most recently used first. Each report asks the object of each. */
export const MAX_VALUES = 50;
/** How much of a state it shows. */
export const MAX_STATE_CHARACTERS = 20_000;
