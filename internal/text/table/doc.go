// Package table reads tables as people and spreadsheets write them: delimited text in any
// common encoding, or an xlsx workbook, with titles, notes, units in the headings and
// decimal commas. The caller names the columns that it wants, and these find the table.
//
// It imports only other packages of internal/text.
package table
