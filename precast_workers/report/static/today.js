/** The reader's date and time, as seconds of a clock that like the plan's knows no time zone. */
export const localSeconds = () => Math.floor(Date.now() / 1000) - 60 * new Date().getTimezoneOffset();

/** As in "2027-03-01T08:00:00". */
export const localTime = () => new Date(localSeconds() * 1000).toISOString().slice(0, 19);
