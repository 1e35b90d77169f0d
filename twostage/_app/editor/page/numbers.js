// Numbers in fields, which take a decimal comma as well as a point.

/** That of the browser's language. */
export const DECIMAL = (1.5).toLocaleString(navigator.language).includes(",") ? "," : ".";

/** A number as it stands in a field: to a thousandth, or to four digits. @param {number} value */
export function fieldText(value) {
  const near = Number(value.toFixed(7));
  const shown = Math.abs(near) < 1 ? Number(near.toPrecision(4)) : Number(near.toFixed(3));
  return (Math.abs(shown) < 1e-6 ? "0" : String(shown)).replace(".", DECIMAL);
}

/**
 * What was typed as a number, or else why it is none.
 * @param {string} typed @returns {number | string}
 */
export function parsed(typed) {
  const text = typed
    .replace("−", "-")
    .replace(/(?<=\d)[\s'’](?=\d{3}(\D|$))/g, "")
    .trim();
  const marks = text.match(/[.,]/g) ?? [];
  const last = marks.at(-1) ?? ".";
  if (marks.length === 1 && last !== DECIMAL && /^-?[1-9]\d{0,2}[.,]\d{3}$/.test(text))
    return `“${typed}” could be ${text.replace(last, "")} or ${text.replace(last, DECIMAL)}`;
  // Of two kinds of mark the last is the decimal one; one kind that is repeated groups thousands.
  const decimal = marks.filter((mark) => mark === last).length > 1 ? "" : last;
  const [whole, fraction = ""] = decimal ? text.split(decimal) : [text];
  const isNumber =
    /^[+-]?(\d*|\d{1,3}([.,]\d{3})+)$/.test(whole) && /^\d*$/.test(fraction) && /\d/.test(text);
  return isNumber
    ? Number(`${whole.replace(/[.,]/g, "")}.${fraction}0`)
    : `“${typed}” is not a number`;
}
