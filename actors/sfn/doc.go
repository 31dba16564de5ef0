// Package sfn is the REMPLI network layer: masters that poll their slaves over a
// single-frequency network, in which every slave repeats what it hears.
//
// It follows "QoS and Performance of REMPLI PLC Network" (Lu, Brito and Song,
// 2005), whose sections and equations the comments cite. [Config] is a link.Layer.
// Its actors are one slot actor for each logical channel, the masters and the slaves.
// A slave leaves its modem standing orders (orders.go), which spare it the frames of others and most of an idle day.
//
// It imports the kernel, the link contract and the medium.
package sfn
