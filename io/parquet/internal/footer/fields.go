package footer

// Field numbers from parquet.thrift.
const (
	// FileMetaData
	fileVersion      = 1
	fileSchema       = 2
	fileRows         = 3
	fileRowGroups    = 4
	fileKeyValues    = 5
	fileCreatedBy    = 6
	fileColumnOrders = 7
	fileEncryption   = 8

	// KeyValue
	pairKey   = 1
	pairValue = 2

	// SchemaElement
	elementChildren = 5

	// ColumnOrder
	orderOfType = 1

	// RowGroup
	groupColumns    = 1
	groupSize       = 2
	groupRows       = 3
	groupSorting    = 4
	groupOffset     = 5
	groupStoredSize = 6

	// SortingColumn
	sortingColumn = 1

	// ColumnChunk
	chunkPath            = 1
	chunkOffset          = 2
	chunkMeta            = 3
	chunkOffsetIndex     = 4
	chunkOffsetIndexSize = 5
	chunkColumnIndex     = 6
	chunkColumnIndexSize = 7

	// ColumnMetaData
	metaType           = 1
	metaCodec          = 4
	metaValues         = 5
	metaSize           = 6
	metaStoredSize     = 7
	metaDataPage       = 9
	metaIndexPage      = 10
	metaDictionaryPage = 11
	metaStatistics     = 12
	metaBloom          = 14
	metaBloomSize      = 15
	metaSizeStatistics = 16

	// Statistics
	statisticsMax = 5
	statisticsMin = 6

	// SizeStatistics
	sizeOfByteArrays = 1

	// OffsetIndex and PageLocation
	indexPages = 1
	pageOffset = 1

	// BloomFilterHeader
	bloomBitsetSize = 1
)
