package meter

import (
	"slices"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/server"
)

// asked is a meter and the client that it is answering.
type asked struct {
	*Meter
	who *server.Client
}

// method also sets an attribute. nil is one that no client may use.
type method func(m asked, v axdr.Value) apdu.Result

type attribute struct {
	get func(m asked) axdr.Value
	set method
}

// object is the same for every meter.
type object struct {
	apdu.Object
	version    uint8
	public     bool        // the public client may read it
	attributes []attribute // from the second on; the first is the object's name
	rows       *profile    // in place of the second
	methods    []method
}

func fixed(v axdr.Value) attribute { return attribute{get: func(asked) axdr.Value { return v }} }

// taking makes a method that takes any value of one type.
func taking(tag axdr.Tag, do func(m asked, v axdr.Value)) method {
	return func(m asked, v axdr.Value) apdu.Result {
		if v.Tag != tag {
			return apdu.WrongType
		}
		do(m, v)
		return apdu.Success
	}
}

func (o *object) attribute(index int) attribute {
	if index == 1 {
		return fixed(axdr.Bytes(o.Code[:]))
	}
	return o.attributes[index-2]
}

func (o *object) readable(who *server.Client, index int) bool {
	return (who.Manages || o.public) && (o.attribute(index).get != nil || o.rows != nil)
}

// Serve implements [server.Device].
func (m *Meter) Serve(who *server.Client, service apdu.Service, item *apdu.Item) apdu.Answer {
	found := slices.IndexFunc(objects, func(o *object) bool { return o.Code == item.Code })
	if found < 0 {
		return apdu.Answer{Result: apdu.NoObject}
	}
	o, index := objects[found], int(item.Index)
	var do method
	switch {
	case o.Class != item.Class:
		return apdu.Answer{Result: apdu.WrongClass}
	case index == 0, service == apdu.Action && index > len(o.methods), service != apdu.Action && index > len(o.attributes)+1:
		return apdu.Answer{Result: apdu.NoObject}
	case service == apdu.Action:
		do = o.methods[index-1]
	case service == apdu.Set:
		do = o.attribute(index).set
	case !o.readable(who, index):
	case o.rows != nil && index == 2:
		return m.readRows(o.rows, item)
	case item.Selector != 0:
		return apdu.Answer{Result: apdu.OtherReason}
	default:
		return apdu.Answer{Value: o.attribute(index).get(asked{m, who})}
	}
	if do == nil || !who.Manages {
		return apdu.Answer{Result: apdu.Denied}
	}
	return apdu.Answer{Result: do(asked{m, who}, item.Value)}
}

// objectList holds the objects that a client can see, with its rights.
func objectList(m asked) axdr.Value {
	list := axdr.List()
	for _, o := range objects {
		if m.who.Manages || o.public {
			list.Items = append(list.Items, axdr.Struct(axdr.Of(axdr.Uint16, o.Class), axdr.Of(axdr.Uint8, o.version), axdr.Bytes(o.Code[:]), o.rights(m.who)))
		}
	}
	return list
}

func (o *object) rights(who *server.Client) axdr.Value {
	const read, write, call = 1, 2, 1
	attributes, methods := axdr.List(), axdr.List()
	for index := 1; index <= len(o.attributes)+1; index++ {
		mode, selectors := 0, axdr.Value{}
		if o.readable(who, index) {
			mode |= read
		}
		if who.Manages && o.attribute(index).set != nil {
			mode |= write
		}
		if o.rows != nil && index == 2 {
			selectors = axdr.List(axdr.Of(axdr.Int8, apdu.ByRange), axdr.Of(axdr.Int8, apdu.ByEntry))
		}
		attributes.Items = append(attributes.Items, axdr.Struct(axdr.Of(axdr.Int8, index), axdr.Of(axdr.Enum, mode), selectors))
	}
	for i, do := range o.methods {
		mode := 0
		// The server itself takes the proof of HLS.
		if who.Manages && do != nil || o.Object == apdu.CurrentAssociation && i == 0 && who.Mechanism == apdu.GMAC {
			mode = call
		}
		methods.Items = append(methods.Items, axdr.Struct(axdr.Of(axdr.Int8, i+1), axdr.Of(axdr.Enum, mode)))
	}
	return axdr.Struct(attributes, methods)
}
