package opendss

import "strings"

// The order of these lists decides what positional values and abbreviations mean.
const (
	deliveryProperties = "normamps emergamps faultrate pctperm repair basefreq enabled like"
	sourceProperties   = "spectrum basefreq enabled like"
	controlProperties  = "basefreq enabled like"
	thermalProperties  = "xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva"
)

// properties holds the classes that bear on the layout.
var properties = map[string]vocabulary{
	"vsource": newVocabulary(`bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 x0 scantype sequence
		bus2 z1 z0 z2 puz1 puz0 puz2 basemva yearly daily duty model puzideal`, sourceProperties),
	"line": newVocabulary(`bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho geometry units
		spacing wires earthmodel cncables tscables b1 b0 seasons ratings linetype`, deliveryProperties, "epsrmedium heightoffset heightunit conductors"),
	"linecode": newVocabulary(`nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq normamps emergamps faultrate pctperm
		repair kron rg xg rho neutral b1 b0 seasons ratings linetype like`),
	"transformer": newVocabulary("phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas taps xhl xht xlt", thermalProperties,
		`sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst x12 x13 x23 leadlag wdgcurrents core rdcohms
		seasons ratings`, deliveryProperties),
	"autotrans": newVocabulary("phases windings wdg bus conn kv kva tap %r rdcohms core buses conns kvs kvas taps xhx xht xxt", thermalProperties,
		"sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst leadlag wdgcurrents", deliveryProperties),
	"xfmrcode": newVocabulary("phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl xht xlt", thermalProperties,
		"maxtap mintap numtaps %imag ppm_antifloat %rs x12 x13 x23 rdcohms seasons ratings like"),
	"reactor":   newVocabulary("bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve lcurve lmh", deliveryProperties),
	"capacitor": newVocabulary("bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states", deliveryProperties),
	"load": newVocabulary(`phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status class vminpu vmaxpu vminnorm
		vminemerg xfkva allocationfactor kva %mean %stddev cvrwatts cvrvars kwh kwhdays cfactor cvrcurve numcust zipv %seriesrl relweight
		vlowpu puxharm xrharm`, sourceProperties),
	"fuse":       protectionProperties,
	"recloser":   protectionProperties,
	"relay":      protectionProperties,
	"swtcontrol": newVocabulary("switchedobj switchedterm action lock delay normal state reset", controlProperties),
	"regcontrol": newVocabulary(`transformer winding vreg band ptratio ctprim r x bus delay reversible revvreg revband revr revx tapdelay
		debugtrace maxtapchange inversetime tapwinding vlimit ptphase revthreshold revdelay revneutral eventlog remoteptratio tapnum reset
		ldc_z rev_z cogen`, controlProperties, "idle idlereverse idleforward fwdthreshold"),
}

// descriptive classes are data, meters and controls, which are not worth a warning.
var descriptive = strings.Fields(`loadshape tshape priceshape xycurve growthshape tcc_curve spectrum wiredata cndata tsdata linespacing
	linegeometry monitor energymeter sensor capcontrol gendispatcher storagecontroller invcontrol expcontrol upfccontrol espvlcontrol
	fmonitor dynamicexp`)

var commands = newVocabulary(`new edit more m ~ select save show solve enable disable plot reset compile set dump open close redirect
	help quit ? next panel sample clear about calcvoltagebases setkvbase buildy get init export fileedit voltages currents powers
	seqvoltages seqcurrents seqpowers losses phaselosses cktlosses allocateloads formedit totals capacity classes userclasses zsc zsc10
	zscrefresh ysc puvoltages varvalues varnames buscoords makebuslist makeposseq reduce interpolate alignfile top rotate vdiff summary
	distribute di_plot comparecases yearlycurves cd visualize closedi doscmd estimate reconductor _initsnap _solvenocontrol
	_samplecontrols _docontrolactions _showcontrolqueue _solvedirect _solvepflow addbusmarker uuids guids setloadandgenkv cvrtloadshapes
	nodediff rephase setbusxy updatestorage obfuscate latlongcoords batchedit pstcalc variable reprocessbuses clearbusmarkers relcalc
	var cleanup finishtimestep nodelist connect disconnect remove calcincmatrix calcincmatrix_o refine_buslevels calclaplacian
	exportoverloads exportvviolations zsc012 allpceatbus allpdeatbus totalpowers giscoords clearall comhelp newactor wait solveall
	aggregateprofiles tear_circuit abort clone`)
