package geojson

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"golang.org/x/text/unicode/norm"

	"github.com/remplictl/rempli/internal/text/jsonfile"
	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// feature is a line, or a site: a point, or the outline of a building or station.
type feature struct {
	at         jsonfile.Place
	id         string
	parts      []orb.LineString // a site has one
	attributes []attribute
}

type attribute struct {
	column int
	value  string
}

// layer is the lines or the sites of one file.
type layer struct {
	file     string
	features []*feature
	headings []string
	columns  map[string]int // by heading in lower case
}

// collection is all the files.
type collection struct {
	lines, sites []*layer
	count        int
	crs          string
	net          *grid.Network
}

type written struct {
	ID         jsonfile.Text
	Properties json.RawMessage
	Geometry   struct {
		Type        string
		Coordinates json.RawMessage
	}
}

var collectionMark = regexp.MustCompile(`"features"\s*:`)

// readFile takes a FeatureCollection, a list of features, or one feature after another.
func (c *collection) readFile(file *grid.File) error {
	text, err := file.Text()
	if err != nil {
		return err
	}
	lines, sites := &layer{file: file.Path, columns: map[string]int{}}, &layer{file: file.Path, columns: map[string]int{}}
	add := func(at jsonfile.Place, w written) error { return c.add(at, w, lines, sites) }
	stream := jsonfile.New(file.Path, bytes.ReplaceAll(text, []byte("\x1e"), []byte(" ")))
	isList, isCollection := bytes.HasPrefix(bytes.TrimSpace(text), []byte("[")), collectionMark.Match(text)
	for err == nil && stream.More() {
		switch at := stream.Place(); {
		case isList:
			err = jsonfile.Each(stream, add)
		case isCollection:
			err = stream.Object(func(key string) error {
				switch key {
				case "features":
					return jsonfile.Each(stream, add)
				case "crs":
					return c.readCRS(stream)
				}
				return stream.Skip()
			})
		default:
			var w written
			if err = stream.Decode(&w); err == nil {
				err = add(at, w)
			}
		}
	}
	if len(lines.features) > 0 {
		c.lines = append(c.lines, lines)
	}
	if len(sites.features) > 0 {
		c.sites = append(c.sites, sites)
	}
	return err
}

var crsCode = regexp.MustCompile(`CRS84|\d{4,6}`)

func (c *collection) readCRS(stream *jsonfile.Stream) error {
	at := stream.Place()
	var crs jsonfile.Text
	if err := stream.Decode(&crs); err != nil {
		return err
	}
	code := strings.Replace(crsCode.FindString(string(crs)), "CRS84", "4326", 1)
	if code != "" && c.crs != "" && code != c.crs {
		return at.Errorf("this file is in EPSG:%s and another in EPSG:%s; export all in one coordinate system", code, c.crs)
	}
	c.crs = cmp.Or(code, c.crs)
	return nil
}

func (c *collection) add(at jsonfile.Place, w written, lines, sites *layer) error {
	if c.count++; c.count > grid.MaxElements {
		return at.Errorf("there are more than the limit of %d features; export a part of the grid", grid.MaxElements)
	}
	f, into := &feature{at: at, id: string(w.ID)}, sites
	var err error
	switch raw := w.Geometry.Coordinates; w.Geometry.Type {
	case "LineString":
		f.parts, into = make([]orb.LineString, 1), lines
		err = json.Unmarshal(raw, &f.parts[0])
	case "MultiLineString":
		into, err = lines, json.Unmarshal(raw, &f.parts)
	case "Point":
		var point []float64
		if err = json.Unmarshal(raw, &point); len(point) >= 2 {
			f.parts = []orb.LineString{{{point[0], point[1]}}}
		}
	case "MultiPoint":
		var points [1]orb.Point
		err, f.parts = json.Unmarshal(raw, &points), []orb.LineString{points[:]}
	case "Polygon":
		var rings [1]orb.LineString
		err, f.parts = json.Unmarshal(raw, &rings), rings[:]
	case "MultiPolygon":
		var polygons [1][1]orb.LineString
		err, f.parts = json.Unmarshal(raw, &polygons), polygons[0][:]
	case "":
		if lineMarks.Match(w.Properties) {
			into = lines
		}
	default:
		c.net.Skip("features of other geometries", 1)
		return nil
	}
	f.parts = slices.DeleteFunc(f.parts, func(part orb.LineString) bool { return len(part) == 0 })
	for _, part := range f.parts {
		if bound := part.Bound(); grid.PlaceAt(bound.Min[0], bound.Min[1]) == nil || grid.PlaceAt(bound.Max[0], bound.Max[1]) == nil {
			return at.Errorf("this %s lies on no map; correct its coordinates", w.Geometry.Type)
		}
	}
	// The decoder would take a null among numbers for 0.
	if err != nil || bytes.Index(w.Geometry.Coordinates, []byte("null")) > 0 {
		return at.Errorf("the coordinates of this %s are not numbers in the form that GeoJSON has for it; export the file again", w.Geometry.Type)
	}
	return into.add(f, w.Properties)
}

// lineMarks tell a line that is not drawn from a point that is not.
var lineMarks = regexp.MustCompile(`(?i)"(?:from[^"]*|start[^"]*|length[^"]*)"\s*:\s*[^n\s]`)

func (l *layer) add(f *feature, properties json.RawMessage) error {
	var values map[string]jsonfile.Text
	// PHP writes an empty object as an empty list.
	if len(properties) > len("[ ]") && json.Unmarshal(properties, &values) != nil {
		return f.at.Errorf("the properties of this feature are no JSON object; export the file again")
	}
	for _, heading := range slices.Sorted(maps.Keys(values)) {
		value := norm.NFC.String(strings.Join(strings.Fields(string(values[heading])), " "))
		column, known := l.columns[strings.ToLower(heading)]
		if !known {
			if column = len(l.headings); column == table.MaxColumns {
				return f.at.Errorf("the features have more than the limit of %d different attributes; export only those that are needed", table.MaxColumns)
			}
			l.columns[strings.ToLower(heading)], l.headings = column, append(l.headings, heading)
		}
		if value != "" {
			f.attributes = append(f.attributes, attribute{column, value})
		}
	}
	l.features = append(l.features, f)
	return nil
}

// table passes over a chosen heading that this layer lacks, since another may have it.
func (l *layer) table(columns []table.Column) (*table.Table, error) {
	header := table.Row{Line: l.features[0].at.Line, Cells: l.headings}
	columns = slices.Clone(columns)
	for i, column := range columns {
		if _, has := l.columns[strings.ToLower(column.Chosen)]; !has {
			columns[i].Chosen = ""
		}
	}
	return table.Over(l.file, header, columns)
}

// each visits the features as rows, which share their memory.
func (l *layer) each(visit func(*feature, table.Row) error) error {
	cells := make([]string, len(l.headings))
	for _, f := range l.features {
		for _, a := range f.attributes {
			cells[a.column] = a.value
		}
		if err := visit(f, table.Row{Line: f.at.Line, Cells: cells}); err != nil {
			return err
		}
		for _, a := range f.attributes {
			cells[a.column] = ""
		}
	}
	return nil
}
