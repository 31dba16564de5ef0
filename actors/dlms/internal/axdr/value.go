package axdr

// Tag is the type of a value.
type Tag byte

// The types.
const (
	Null      Tag = 0x00
	Array     Tag = 0x01
	Structure Tag = 0x02
	Boolean   Tag = 0x03
	BitString Tag = 0x04
	Int32     Tag = 0x05
	Uint32    Tag = 0x06
	Octets    Tag = 0x09
	Text      Tag = 0x0A
	UTF8      Tag = 0x0C
	BCD       Tag = 0x0D
	Int8      Tag = 0x0F
	Int16     Tag = 0x10
	Uint8     Tag = 0x11
	Uint16    Tag = 0x12
	Int64     Tag = 0x14
	Uint64    Tag = 0x15
	Enum      Tag = 0x16
	Float32   Tag = 0x17
	Float64   Tag = 0x18
	DateTime  Tag = 0x19
	Date      Tag = 0x1A
	TimeOfDay Tag = 0x1B
)

// maxDepth is how far values may nest. The deepest that a meter holds, its object list, has 5 levels.
const maxDepth = 16

// widths holds the bytes of each type that has a fixed size.
var widths = [256]uint8{
	Boolean: 1, BCD: 1, Int8: 1, Uint8: 1, Enum: 1, Int16: 2, Uint16: 2, Int32: 4, Uint32: 4, Float32: 4,
	Int64: 8, Uint64: 8, Float64: 8, TimeOfDay: 4, Date: 5, DateTime: 12,
}

// Value is one datum. The zero value is null.
type Value struct {
	Tag    Tag
	Number uint64 // the bits of anything up to 8 bytes; the length of a bit string
	Bytes  []byte
	Items  []Value
}

// Of makes a number of the given type.
func Of[N ~int | ~int64 | ~uint8 | ~uint16 | ~uint32](tag Tag, n N) Value {
	return Value{Tag: tag, Number: uint64(n) & (1<<(8*widths[tag]) - 1)}
}

// Bool makes a boolean.
func Bool(b bool) Value {
	if b {
		return Of(Boolean, 1)
	}
	return Of(Boolean, 0)
}

// Bytes makes an octet string.
func Bytes(data []byte) Value { return Value{Tag: Octets, Bytes: data} }

// List makes an array.
func List(items ...Value) Value { return Value{Tag: Array, Items: items} }

// Struct makes a structure.
func Struct(items ...Value) Value { return Value{Tag: Structure, Items: items} }

// Has reports whether v is a structure with exactly these types of field.
func (v Value) Has(fields ...Tag) bool {
	if v.Tag != Structure || len(v.Items) != len(fields) {
		return false
	}
	for i, tag := range fields {
		if v.Items[i].Tag != tag {
			return false
		}
	}
	return true
}

// Bit reads a bit string, whose first bit is the highest of its first byte.
func (v Value) Bit(i int) bool {
	return v.Tag == BitString && uint64(i) < v.Number && v.Bytes[i/8]&(0x80>>(i%8)) != 0
}

// Append writes the value with its tag.
func (v Value) Append(to []byte) []byte {
	to = append(to, byte(v.Tag))
	switch v.Tag {
	case Array, Structure:
		to = AppendCount(to, len(v.Items))
		for i := range v.Items {
			to = v.Items[i].Append(to)
		}
		return to
	case BitString:
		return append(AppendCount(to, int(v.Number)), v.Bytes...)
	case Octets, Text, UTF8:
		return AppendOctets(to, v.Bytes)
	case DateTime:
		return append(to, v.Bytes...)
	}
	return AppendNumber(to, v.Number, int(widths[v.Tag]))
}

// Value reads a value with its tag.
func (r *Reader) Value() Value { return r.value(maxDepth) }

func (r *Reader) value(depth int) Value {
	v := Value{Tag: Tag(r.Byte())}
	switch v.Tag {
	case Null:
	case Array, Structure:
		if depth == 0 {
			r.Fail()
		}
		count := r.Count()
		v.Items = make([]Value, 0, min(count, 128))
		for len(v.Items) < count && !r.broken {
			v.Items = append(v.Items, r.value(depth-1))
		}
	case BitString:
		bits := r.length(8)
		v.Number, v.Bytes = uint64(bits), r.Take((bits+7)/8)
	case Octets, Text, UTF8:
		v.Bytes = r.Octets()
	case DateTime:
		v.Bytes = r.Take(int(widths[DateTime]))
	default:
		if widths[v.Tag] == 0 {
			r.Fail()
		}
		v.Number = r.Number(int(widths[v.Tag]))
	}
	return v
}
