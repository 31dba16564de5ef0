package grid

import "io"

// SheetList is the start of the XML that names a workbook's sheets, and nil for any other file.
func (f *File) SheetList() []byte {
	if f.Parts == nil {
		return nil
	}
	part, err := f.Parts.Open("xl/workbook.xml")
	if err != nil {
		return nil
	}
	defer part.Close()
	sheets, _ := io.ReadAll(io.LimitReader(part, HeadBytes)) // its reader reports the trouble
	return sheets
}
