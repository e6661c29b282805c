<?xml version="1.0" encoding="ISO-8859-1"?>
<PIPEDocument xmlns="urn:XML-PIPE" ReferenceNumber="nominations-1" CreationDate="20260309140000" Version="1.0">
  <TradingPartnerDirectory>
    <Sender>
      <TradingPartner PartnerType="Operator">
        <CompanyName>Alfa Energia</CompanyName>
        <CompanyIdentifier>ALFA</CompanyIdentifier>
      </TradingPartner>
    </Sender>
    <Recipient>
      <TradingPartner PartnerType="Operator">
        <CompanyName>Congrua</CompanyName>
        <CompanyIdentifier>CONGRUA</CompanyIdentifier>
      </TradingPartner>
    </Recipient>
  </TradingPartnerDirectory>
  <PIPTransaction>
    <NominationSubmittal>
      <Date>20260310</Date>
      <UnitReferenceNumber>UP_GAS</UnitReferenceNumber>
      <Quantity Period="33">80,5</Quantity>
      <Quantity Period="34">80,5</Quantity>
      <Quantity Period="35">0</Quantity>
    </NominationSubmittal>
  </PIPTransaction>
  <PIPTransaction>
    <NominationRevocation>
      <Date>20260310</Date>
      <UnitReferenceNumber>UP_SUN</UnitReferenceNumber>
      <FirstPeriod>1</FirstPeriod>
      <LastPeriod>24</LastPeriod>
    </NominationRevocation>
  </PIPTransaction>
</PIPEDocument>
