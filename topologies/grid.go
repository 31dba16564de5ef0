package topologies

// decodeGrid adds segments and devices through b.loader.addSegment and addDevice.
func decodeGrid(b *block) {
	b.require("file")
	decodeSettings(b)
	if _, ok := b.file("file"); ok {
		b.errorf("file", "this build has no grid reader.")
	}
}
