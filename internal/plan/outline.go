package plan

// Outline is what a block of a topology file states, apart from its layout. The file itself is a block without a type.
type Outline struct {
	Type   string
	Labels []string
	// Attributes are written as in a file, in one way for each value, with variables and locals worked in.
	Attributes map[string]string
	Blocks     []*Outline
}
