package apdu

import "github.com/remplictl/rempli/actors/dlms/internal/axdr"

// Named makes an object whose OBIS code ends in 255.
func Named(class uint16, a, b, c, d, e byte) Object {
	return Object{class, [6]byte{a, b, c, d, e, 255}}
}

// The objects that both meters and their clients know.
var (
	CurrentAssociation = Named(15, 0, 0, 40, 0, 0)
	Clock              = Named(8, 0, 0, 1, 0, 0)
	DeviceName         = Named(1, 0, 0, 42, 0, 0)
	FirmwareName       = Named(1, 1, 0, 0, 2, 0)
	LoadProfile        = Named(7, 1, 0, 99, 1, 0)
	ImageTransfer      = Named(18, 0, 0, 44, 0, 0)
	Disconnector       = Named(70, 0, 0, 96, 3, 10)
)

// The ways to select from a profile.
const (
	ByRange = 1
	ByEntry = 2
)

// The attributes of ImageTransfer that a client reads, and its methods.
const (
	ImageBitmap  = 3
	ImageDetails = 7

	ImageBegin    = 1
	ImageBlock    = 2
	ImageVerify   = 3
	ImageActivate = 4
)

// Column is how a profile names the value of an object that it captures.
func (o Object) Column() axdr.Value {
	return axdr.Struct(axdr.Of(axdr.Uint16, o.Class), axdr.Bytes(o.Code[:]), axdr.Of(axdr.Int8, 2), axdr.Of(axdr.Uint16, 0))
}
