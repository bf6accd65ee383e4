const table = document.getElementById("submissions");
const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
for (const header of table.tHead.rows[0].cells) {
  header.addEventListener("click", () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const keyed = Array.from(table.tBodies[0].rows, (row) => {
      const cell = row.cells[header.cellIndex];
      return { row, text: cell.textContent, number: Number(cell.dataset.sort) };
    });
    keyed.sort((a, b) => sign * (isNaN(a.number) ? collator.compare(a.text, b.text) : a.number - b.number));
    table.tBodies[0].replaceChildren(...keyed.map((item) => item.row));
  });
}
