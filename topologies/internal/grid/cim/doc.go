// Package cim reads the Common Information Model as RDF/XML: CGMES 2.4 and 3, and
// distribution feeders in CIM100 and its neighbours. Names count without their namespaces,
// which differ with every version.
//
// It imports the grid model and internal/text.
package cim
