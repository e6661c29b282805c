<?xml version="1.0" encoding="ISO-8859-1"?>
<PIPEDocument xmlns="urn:XML-PIPE" ReferenceNumber="pce-answers-1" CreationDate="20260309083000" Version="1.0">
  <TradingPartnerDirectory>
    <Sender>
      <TradingPartner PartnerType="Operator">
        <CompanyName>Beta Power</CompanyName>
        <CompanyIdentifier>BETA</CompanyIdentifier>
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
    <PCEConfirmation>
      <MatchingCode>spring-base</MatchingCode>
      <Counterparty>ALFA</Counterparty>
      <Account>blank</Account>
    </PCEConfirmation>
  </PIPTransaction>
  <PIPTransaction>
    <PCERefusal>
      <MatchingCode>noon</MatchingCode>
      <Counterparty>ALFA</Counterparty>
    </PCERefusal>
  </PIPTransaction>
</PIPEDocument>
