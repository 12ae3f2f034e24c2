/** The reader's date and time, as seconds of a clock that like the plan's knows no time zone. */
export const localSeconds = () => Math.floor(Date.now() / 1000) - 60 * new Date().getTimezoneOffset();
