package apdu

import "github.com/remplictl/rempli/actors/dlms/internal/axdr"

// Object is a class and an OBIS code.
type Object struct {
	Class uint16
	Code  [6]byte
}

// Item is an attribute or method of an object, with what a request says about it.
type Item struct {
	Object
	Index     byte
	Selector  byte // 0 for the whole attribute
	Selection axdr.Value
	Value     axdr.Value // to set, or a method's parameter
}

// At names one of the object's attributes or methods.
func (o Object) At(index byte) Item { return Item{Object: o, Index: index} }

// With gives the item a value.
func (i Item) With(value axdr.Value) Item {
	i.Value = value
	return i
}

// Request is an APDU of GET, SET or ACTION from a client.
type Request struct {
	Header
	Items []Item
	Block Block
}

// Encode makes the APDU.
func (q *Request) Encode() []byte {
	data := q.append(0, requestForms)
	if q.Part == Whole || q.Part == First {
		data = q.appendCount(data, len(q.Items))
		for i := range q.Items {
			data = q.appendItem(data, &q.Items[i])
		}
	}
	switch {
	case q.Part == Next:
		return axdr.AppendNumber(data, uint64(q.Block.Number), 4)
	case q.Part != Whole:
		return q.Block.append(data, false)
	case q.Service == Get:
		return data
	case q.Service == Action && !q.List:
		if data = axdr.AppendFlag(data, q.Items[0].Value.Tag != axdr.Null); q.Items[0].Value.Tag == axdr.Null {
			return data
		}
	}
	return q.AppendValues(data)
}

func (q *Request) appendItem(to []byte, item *Item) []byte {
	to = append(append(axdr.AppendNumber(to, uint64(item.Class), 2), item.Code[:]...), item.Index)
	if q.Service == Action {
		return to
	}
	if to = axdr.AppendFlag(to, item.Selector != 0); item.Selector != 0 {
		to = item.Selection.Append(append(to, item.Selector))
	}
	return to
}

// AppendValues writes what the blocks of a long request add up to.
func (q *Request) AppendValues(to []byte) []byte {
	to = q.appendCount(to, len(q.Items))
	for i := range q.Items {
		to = q.Items[i].Value.Append(to)
	}
	return to
}

// ReadValues is the reverse of AppendValues.
func (q *Request) ReadValues(r *axdr.Reader) {
	if q.readCount(r) != len(q.Items) {
		r.Fail()
	}
	for i := range q.Items {
		q.Items[i].Value = r.Value()
	}
}

// DecodeRequest keeps slices of data.
func DecodeRequest(data []byte) (*Request, error) {
	r := axdr.NewReader(data)
	q := &Request{Header: readHeader(r, 0, requestForms)}
	if q.Part == Whole || q.Part == First {
		for range q.readCount(r) {
			q.Items = append(q.Items, q.readItem(r))
		}
	}
	switch {
	case q.Part == Next:
		q.Block.Number = uint32(r.Number(4))
	case q.Part != Whole:
		q.Block = readBlock(r, false)
	case q.Service == Get:
	case q.Service == Set || q.List || r.Flag():
		q.ReadValues(r)
	}
	return q, r.End()
}

func (q *Request) readItem(r *axdr.Reader) (item Item) {
	item.Class = uint16(r.Number(2))
	copy(item.Code[:], r.Take(len(item.Code)))
	if item.Index = r.Byte(); q.Service != Action && r.Flag() {
		if item.Selector, item.Selection = r.Byte(), r.Value(); item.Selector == 0 {
			item.Selection = axdr.Value{}
		}
	}
	return item
}
