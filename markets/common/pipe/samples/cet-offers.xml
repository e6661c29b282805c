<?xml version="1.0" encoding="ISO-8859-1"?>
<PIPEDocument xmlns="urn:XML-PIPE" ReferenceNumber="cet-offers-1" CreationDate="20260309090000" Version="1.0">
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
    <CETOfferSubmittal>
      <Date>20260310</Date>
      <UnitReferenceNumber>UP_GAS</UnitReferenceNumber>
      <Offer Purpose="Sell">
        <TimeResolution>PT60</TimeResolution>
        <EnergyPrice>0</EnergyPrice>
        <Quantity Period="1">12,5</Quantity>
        <Quantity Period="2">12,5</Quantity>
      </Offer>
      <Offer Purpose="Sell" MarketParticipantNumber="dawn">
        <TimeResolution>PT60</TimeResolution>
        <EnergyPrice>45,5</EnergyPrice>
        <MinimumAcceptanceRatio>1</MinimumAcceptanceRatio>
        <Quantity Period="6">10</Quantity>
        <Quantity Period="7">12,5</Quantity>
      </Offer>
    </CETOfferSubmittal>
  </PIPTransaction>
</PIPEDocument>
