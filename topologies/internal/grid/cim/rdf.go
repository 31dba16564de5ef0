package cim

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/internal/text/bounded"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// maxObjects is a limit that docs/reference/grid-formats.md states.
const maxObjects = 2 * grid.MaxElements

// model is the objects of all the files.
type model struct {
	byID    map[string]*object
	objects []*object // those with a class, as they came
	cgmes   bool
	clashes int // switches that two files set differently
	net     *grid.Network
}

// The depths of RDF/XML.
const (
	atRoot = iota + 1
	atObject
	atProperty
)

// scan is the state within one file.
type scan struct {
	*model
	file     *grid.File
	stream   *bounded.XML
	current  *object
	property known
	text     []byte
}

func (m *model) readFile(file *grid.File) error {
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	s := scan{model: m, file: file, stream: bounded.NewXML(content)}
	for {
		token, err := s.stream.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = s.take(token)
		} else {
			err = fmt.Errorf("%w; export the file again", err)
		}
		if err != nil {
			return fmt.Errorf("%s:%d: %w", file.Path, s.stream.Line(), err)
		}
	}
}

func (s *scan) take(token xml.Token) error {
	switch token := token.(type) {
	case xml.StartElement:
		switch s.stream.Depth() {
		case atRoot:
			s.cgmes = s.cgmes || slices.ContainsFunc(token.Attr, func(a xml.Attr) bool { return isEuropean(a.Value) })
		case atObject:
			s.beginObject(token)
		case atProperty:
			s.beginProperty(token)
		}
		if len(s.byID) > maxObjects {
			return fmt.Errorf("the files have more than the limit of %d objects; export a part of the grid", maxObjects)
		}
	case xml.CharData:
		if s.property.holds != 0 && s.stream.Depth() == atProperty {
			s.text = append(s.text, token...)
		}
	case xml.EndElement:
		if s.property.holds != 0 && s.stream.Depth() == atObject {
			return s.endProperty()
		}
	}
	return nil
}

func isEuropean(uri string) bool {
	return strings.Contains(uri, "entsoe.eu") || strings.Contains(uri, "CIM100-European") || strings.Contains(uri, "-EU/")
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// resolve makes _x, #_x and urn:uuid:x the same object.
func (m *model) resolve(reference string) *object {
	id := strings.TrimPrefix(reference[strings.LastIndexByte(reference, '#')+1:], "urn:uuid:")
	key := strings.TrimPrefix(id, "_")
	if len(key) == 36 && key[8] == '-' {
		key = strings.ToLower(key)
	}
	if m.byID[key] == nil {
		m.byID[key] = &object{id: id}
	}
	return m.byID[key]
}

// isBulk is true of the classes that have many objects and no bearing.
func isBulk(class string) bool {
	return strings.HasPrefix(class, "Sv") || strings.HasPrefix(class, "Diagram") || strings.Contains(class, "Limit") ||
		strings.HasSuffix(class, "TablePoint") || strings.HasSuffix(class, "TimePoint") || class == "CurveData"
}

func (s *scan) beginObject(element xml.StartElement) {
	class, id, about := element.Name.Local, attribute(element, "ID"), attribute(element, "about")
	switch {
	case class == "DifferenceModel":
		s.net.Notef("%s holds changes to a model, which are not applied", s.file.Path)
		s.current = nil
	case isBulk(class):
		s.current = nil
	case id != "":
		s.current = s.resolve(id)
		s.classify(class, true)
	case about != "":
		s.current = s.resolve(about)
		s.classify(class, false)
	case !slices.Contains(partClasses, class):
		s.current = nil
	default:
		s.current = &object{id: fmt.Sprint("line-", s.stream.Line())}
		s.byID["#"+strconv.Itoa(len(s.byID))] = s.current // so that it counts towards the limit
		s.classify(class, true)
	}
}

// Objects of these classes only refer to others, so they can do without an identifier.
var partClasses = strings.Fields("FullModel Terminal PositionPoint PhaseImpedanceData ACLineSegmentPhase EnergyConsumerPhase")

// Another profile may speak of an object under the name of a class above its own.
var generalClasses = strings.Fields("Description IdentifiedObject PowerSystemResource Equipment ConductingEquipment Conductor ACDCTerminal")

func (s *scan) classify(class string, defines bool) {
	o := s.current
	if o.class == "" {
		s.objects = append(s.objects, o)
	}
	if o.class == "" || defines && !o.defined || slices.Contains(generalClasses, o.class) {
		o.class, o.defined, o.file, o.line = class, defines, s.file, s.stream.Line()
	}
}

func (s *scan) beginProperty(element xml.StartElement) {
	s.property, s.text = known{}, s.text[:0]
	if s.current == nil {
		return
	}
	resource, p := attribute(element, "resource"), vocabulary[element.Name.Local]
	switch {
	case element.Name.Local == "type" && resource != "":
		s.classify(resource[strings.LastIndexAny(resource, "#/")+1:], false)
	case p.holds == isReference && resource == "":
	case p.inverse:
		s.resolve(resource).set(property{name: p.name, target: s.current})
	case p.holds == isReference:
		s.current.set(property{name: p.name, target: s.resolve(resource)})
	default:
		s.property, s.text = p, append(s.text, resource[strings.LastIndexByte(resource, '.')+1:]...)
	}
}

func (s *scan) endProperty() error {
	p, text := s.property, strings.TrimSpace(string(s.text))
	s.property = known{}
	switch {
	case text == "":
		return nil
	case p.name == "Model.profile":
		s.cgmes = s.cgmes || isEuropean(text)
	case p.holds == isNumber:
		if value, err := strconv.ParseFloat(text, 64); err != nil {
			return fmt.Errorf("%s is %.40q; write a number with a decimal point", p.name, text)
		} else if math.IsNaN(value) || math.IsInf(value, 0) {
			return nil // what some exporters write for unknown
		}
	case p.holds == isFlag:
		value, err := strconv.ParseBool(text)
		if err != nil {
			return fmt.Errorf("%s is %.40q; write true or false", p.name, text)
		}
		text = strconv.FormatBool(value)
		if before := s.current.text(p.name); before != "" && before != text {
			s.clashes++
		}
	}
	s.current.set(property{name: p.name, text: text})
	return nil
}
