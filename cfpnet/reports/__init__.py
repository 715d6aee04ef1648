"""Reports and verification bundles. A report is built as blocks, which PDF and DOCX each lay out."""
