"""Results and charts as a web page, a PDF or a workbook."""
