// Lays out the blocks of layout.py. Every string is data, and is shown as it is.
#let report = json(bytes(sys.inputs.report))
#let (ink, muted, rule) = (rgb("#1b2a28"), rgb("#566663"), rgb("#c3cecb"))
#let (brand, pale, alarm) = (rgb("#0b5d4b"), rgb("#e3f3ee"), rgb("#96232d"))

#set document(title: report.title + " · " + report.subject)
// The Chinese font has no subscript digits, which the second one supplies.
#set text(font: ("Noto Sans SC", "Libertinus Serif"), size: 10pt, fill: ink, lang: report.language, ligatures: false, hyphenate: false)
#set par(leading: 0.7em, spacing: 1em)
#set page(
  paper: "a4",
  margin: (x: 2cm, y: 2.3cm),
  header: text(8pt, muted, [#report.title #h(1fr) #text(alarm, report.mark)]),
  footer: context align(center, text(8pt, muted, counter(page).display("1 / 1", both: true))),
)
#show heading: it => block(
  above: if it.level == 1 { 2em } else { 1.5em },
  below: 0.9em,
  sticky: true,
  text(if it.level == 1 { 14pt } else { 11.5pt }, brand, it.body),
)

// A long word may break anywhere, or it would run out of its cell.
#let unbroken = regex("[^\s\p{Han}]{14,}")
#let words(string) = {
  if string == report.missing { return text(alarm, string) }
  let at = 0
  for found in string.matches(unbroken) {
    [#string.slice(at, found.start)]
    if found.text.len() < 24 and found.text.contains(regex("^[\p{Lu}(]?[\p{Ll}-]+[.,;:)]?$")) { [#found.text] } else {
      found.text.clusters().chunks(3).map(piece => box(piece.join())).join()
    }
    at = found.end
  }
  [#string.slice(at)]
}

#let facts(part, size: 9.5pt, inset: 5pt) = text(size, table(
  columns: (1fr, 2.6fr),
  inset: inset,
  stroke: (x: none, y: 0.4pt + rule),
  ..part.rows.map(((label, value)) => (text(muted, label), words(value))).flatten(),
))

#let caption(part) = align(center, text(9pt, muted, part.caption))

#let grid-of(part) = {
  block(sticky: true, above: 1.4em, below: 0.7em, caption(part))
  set text(8pt)
  set par(leading: 0.55em)
  // A row stays on one page, unless it may not fit on any.
  set table.cell(breakable: part.rows.any(row => row.any(cell => cell.len() > 400 or cell.split("\n").len() > 20)))
  table(
    columns: part.columns.map(column => column.width * 1fr),
    align: part.columns.map(column => if column.numeric { right } else { left }),
    inset: 4pt,
    stroke: 0.4pt + rule,
    fill: (_, y) => if y == 0 or (part.has_total and y == part.rows.len()) { pale },
    table.header(..part.columns.map(column => column.title)),
    ..part.rows.flatten().map(words),
  )
}

#page(header: none, footer: none, {
  v(3cm)
  align(center, text(21pt, brand, report.title))
  align(center, text(14pt, alarm, report.mark))
  v(1.5cm)
  pad(x: 1cm, facts(report.cover, size: 11pt, inset: 8pt))
})
#outline(title: report.contents)
#pagebreak()

#for part in report.blocks {
  if part.kind == "heading" { heading(level: part.level, part.text) }
  if part.kind == "paragraph" { par(if part.is_note { text(8.5pt, muted, words(part.text)) } else { words(part.text) }) }
  if part.kind == "facts" { facts(part) }
  if part.kind == "table" { grid-of(part) }
  if part.kind == "picture" { align(center, image("picture", width: 10cm, height: 6cm, fit: "contain")) }
  if part.kind == "chart" {
    block(breakable: false, above: 1.4em, below: 1.4em, {
      image(bytes(part.svg), format: "svg", width: 100%, alt: part.caption)
      caption(part)
    })
  }
}
