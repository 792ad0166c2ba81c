<?xml version="1.0" encoding="UTF-8"?>
<!-- Three parts of each document. Sizes of fonts are in half points, and distances in twentieths of a point.
     A style with one of Word's own names takes the look of a thesis into which the text is pasted. -->
<look xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"
      xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math">
  <w:styles>
    <w:docDefaults>
      <w:rPrDefault><w:rPr>
        <w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:cs="Times New Roman"/>
        <w:sz w:val="24"/><w:lang w:val="en-GB"/>
      </w:rPr></w:rPrDefault>
      <w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault>
    </w:docDefaults>
    <w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/></w:style>
    <w:style w:type="paragraph" w:styleId="BodyText">
      <w:name w:val="Body Text"/><w:basedOn w:val="Normal"/><w:qFormat/>
      <w:pPr><w:spacing w:before="120" w:after="0"/></w:pPr>
    </w:style>
    <w:style w:type="paragraph" w:styleId="Title">
      <w:name w:val="Title"/><w:basedOn w:val="Normal"/><w:next w:val="BodyText"/><w:qFormat/>
      <w:pPr><w:keepNext/><w:spacing w:before="0" w:after="60"/><w:jc w:val="center"/></w:pPr>
      <w:rPr><w:b/><w:sz w:val="32"/></w:rPr>
    </w:style>
    <w:style w:type="paragraph" w:styleId="Subtitle">
      <w:name w:val="Subtitle"/><w:basedOn w:val="Normal"/><w:next w:val="BodyText"/><w:qFormat/>
      <w:pPr><w:spacing w:before="0" w:after="120"/><w:jc w:val="center"/></w:pPr>
      <w:rPr><w:sz w:val="22"/></w:rPr>
    </w:style>
    <w:style w:type="paragraph" w:styleId="Heading1">
      <w:name w:val="heading 1"/><w:basedOn w:val="Normal"/><w:next w:val="BodyText"/><w:qFormat/>
      <w:pPr><w:keepNext/><w:keepLines/><w:spacing w:before="360" w:after="0"/><w:outlineLvl w:val="0"/></w:pPr>
      <w:rPr><w:b/><w:sz w:val="28"/></w:rPr>
    </w:style>
    <w:style w:type="paragraph" w:styleId="Heading2">
      <w:name w:val="heading 2"/><w:basedOn w:val="Normal"/><w:next w:val="BodyText"/><w:qFormat/>
      <w:pPr><w:keepNext/><w:keepLines/><w:spacing w:before="240" w:after="0"/><w:outlineLvl w:val="1"/></w:pPr>
      <w:rPr><w:b/></w:rPr>
    </w:style>
    <w:style w:type="paragraph" w:styleId="Caption">
      <w:name w:val="caption"/><w:basedOn w:val="Normal"/><w:next w:val="BodyText"/><w:qFormat/>
      <w:pPr><w:keepLines/><w:spacing w:before="60" w:after="120"/><w:jc w:val="center"/></w:pPr>
      <w:rPr><w:sz w:val="22"/></w:rPr>
    </w:style>
    <w:style w:type="paragraph" w:styleId="ListBullet">
      <w:name w:val="List Bullet"/><w:basedOn w:val="Normal"/><w:qFormat/>
      <w:pPr><w:numPr><w:numId w:val="1"/></w:numPr><w:spacing w:before="80" w:after="0"/></w:pPr>
    </w:style>
    <w:style w:type="paragraph" w:styleId="Footer">
      <w:name w:val="footer"/><w:basedOn w:val="Normal"/><w:qFormat/>
      <w:pPr><w:jc w:val="center"/></w:pPr>
      <w:rPr><w:sz w:val="20"/></w:rPr>
    </w:style>
    <w:style w:type="paragraph" w:customStyle="1" w:styleId="TableCaption">
      <w:name w:val="Table Caption"/><w:basedOn w:val="Caption"/><w:qFormat/>
      <w:pPr><w:keepNext/><w:spacing w:before="240" w:after="60"/><w:jc w:val="left"/></w:pPr>
    </w:style>
    <w:style w:type="paragraph" w:customStyle="1" w:styleId="TableText">
      <w:name w:val="Table Text"/><w:basedOn w:val="Normal"/><w:qFormat/>
      <w:pPr><w:spacing w:before="20" w:after="20"/></w:pPr>
      <w:rPr><w:sz w:val="20"/></w:rPr>
    </w:style>
    <w:style w:type="paragraph" w:customStyle="1" w:styleId="TableNumber">
      <w:name w:val="Table Number"/><w:basedOn w:val="TableText"/><w:qFormat/>
      <w:pPr><w:jc w:val="center"/></w:pPr>
    </w:style>
    <w:style w:type="paragraph" w:customStyle="1" w:styleId="TableHeading">
      <w:name w:val="Table Heading"/><w:basedOn w:val="TableNumber"/><w:qFormat/>
      <w:rPr><w:b/></w:rPr>
    </w:style>
    <w:style w:type="paragraph" w:customStyle="1" w:styleId="TableNote">
      <w:name w:val="Table Note"/><w:basedOn w:val="Normal"/><w:qFormat/>
      <w:pPr><w:keepLines/><w:spacing w:before="60" w:after="0"/></w:pPr>
      <w:rPr><w:sz w:val="20"/></w:rPr>
    </w:style>
    <w:style w:type="paragraph" w:customStyle="1" w:styleId="Picture">
      <w:name w:val="Picture"/><w:basedOn w:val="Normal"/><w:qFormat/>
      <w:pPr><w:keepNext/><w:spacing w:before="240" w:after="0"/><w:jc w:val="center"/></w:pPr>
    </w:style>
    <w:style w:type="paragraph" w:customStyle="1" w:styleId="Equation">
      <w:name w:val="Equation"/><w:basedOn w:val="Normal"/><w:next w:val="BodyText"/><w:qFormat/>
      <w:pPr><w:keepLines/><w:spacing w:before="140" w:after="0"/><w:jc w:val="center"/></w:pPr>
    </w:style>
    <w:style w:type="paragraph" w:customStyle="1" w:styleId="EquationContinued">
      <w:name w:val="Equation Continued"/><w:basedOn w:val="Equation"/><w:qFormat/>
      <w:pPr><w:spacing w:before="40" w:after="0"/></w:pPr>
    </w:style>
    <w:style w:type="paragraph" w:customStyle="1" w:styleId="Legend">
      <w:name w:val="Legend"/><w:basedOn w:val="Normal"/><w:qFormat/>
      <w:pPr><w:spacing w:before="20" w:after="0"/><w:ind w:left="567" w:hanging="283"/></w:pPr>
    </w:style>
    <w:style w:type="paragraph" w:customStyle="1" w:styleId="Notice">
      <w:name w:val="Notice"/><w:basedOn w:val="BodyText"/><w:qFormat/>
      <w:pPr><w:pBdr><w:left w:val="single" w:sz="18" w:space="6" w:color="auto"/></w:pBdr><w:ind w:left="170"/></w:pPr>
    </w:style>
    <w:style w:type="character" w:customStyle="1" w:styleId="Code">
      <w:name w:val="Code"/>
      <w:rPr><w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/><w:noProof/><w:sz w:val="20"/></w:rPr>
    </w:style>
    <w:style w:type="table" w:default="1" w:styleId="TableNormal"><w:name w:val="Normal Table"/></w:style>
    <w:style w:type="table" w:styleId="TableGrid">
      <w:name w:val="Table Grid"/><w:basedOn w:val="TableNormal"/>
      <w:tblPr>
        <w:tblBorders>
          <w:top w:val="single" w:sz="4" w:space="0" w:color="auto"/>
          <w:left w:val="single" w:sz="4" w:space="0" w:color="auto"/>
          <w:bottom w:val="single" w:sz="4" w:space="0" w:color="auto"/>
          <w:right w:val="single" w:sz="4" w:space="0" w:color="auto"/>
          <w:insideH w:val="single" w:sz="4" w:space="0" w:color="auto"/>
          <w:insideV w:val="single" w:sz="4" w:space="0" w:color="auto"/>
        </w:tblBorders>
      </w:tblPr>
    </w:style>
  </w:styles>
  <w:numbering>
    <w:abstractNum w:abstractNumId="0">
      <w:lvl w:ilvl="0">
        <w:start w:val="1"/><w:numFmt w:val="bullet"/><w:pStyle w:val="ListBullet"/><w:lvlText w:val="–"/>
        <w:pPr><w:ind w:left="340" w:hanging="340"/></w:pPr>
      </w:lvl>
    </w:abstractNum>
    <w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>
  </w:numbering>
  <w:settings>
    <w:compat>
      <w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>
    </w:compat>
    <m:mathPr><m:mathFont m:val="Cambria Math"/><m:brkBin m:val="repeat"/><m:dispDef/></m:mathPr>
    <w:doNotAutoCompressPictures/>
  </w:settings>
</look>
